import { Link, useLocation } from "wouter";
import { NAVIGATION } from "./screens.ts";
import "./rail.css";

const FOOT = 100;

export function Rail() {
  const [path] = useLocation();
  const links = (entries: typeof NAVIGATION) =>
    entries.map(({ title, href, icon: Icon }) => (
      <Link
        key={href}
        href={href}
        className="rail-link"
        aria-current={`${path}/`.startsWith(`${href}/`) ? "page" : undefined}
      >
        <Icon size={18} strokeWidth={1.8} />
        {title}
      </Link>
    ));
  return (
    <nav className="rail" aria-label="Main">
      <img src="/logo.svg" alt="Gymbal" width={26} height={26} />
      {links(NAVIGATION.filter(({ order }) => order < FOOT))}
      <span className="grow" />
      {links(NAVIGATION.filter(({ order }) => order >= FOOT))}
    </nav>
  );
}
