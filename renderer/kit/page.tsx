import { ChevronRight } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { Link } from "wouter";
import "./page.css";

interface PageProps {
  /** Also the window's title. */
  title: string;
  parent?: { title: string; href: string };
  /** Shown after the title: a count, a badge or a short line. */
  detail?: ReactNode;
  actions?: ReactNode;
  /** `narrow` and `wide` pad and scroll their content; `fill` leaves both to it. */
  layout?: "narrow" | "wide" | "fill";
  children: ReactNode;
}

export function Page({ title, parent, detail, actions, layout = "wide", children }: PageProps) {
  useEffect(() => {
    document.title = `${title} · Gymbal`;
  }, [title]);
  return (
    <div className="page">
      <header className="page-header">
        {parent && (
          <>
            <Link href={parent.href} className="page-parent">
              {parent.title}
            </Link>
            <ChevronRight size={13} className="muted" />
          </>
        )}
        <h1 className="truncate">{title}</h1>
        <div className="row grow muted page-detail">{detail}</div>
        {actions}
      </header>
      <div className="page-body" data-layout={layout} tabIndex={layout === "fill" ? undefined : 0}>
        {children}
      </div>
    </div>
  );
}

interface CardProps {
  title?: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** Drops the padding, for a Table. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, description, actions, flush, children }: CardProps) {
  return (
    <section className="card">
      {title && (
        <div className="card-header">
          <div className="grow">
            <h2>{title}</h2>
            {description && <p className="muted small">{description}</p>}
          </div>
          {actions}
        </div>
      )}
      {flush ? children : <div className="card-body stack">{children}</div>}
    </section>
  );
}
