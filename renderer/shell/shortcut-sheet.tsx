import { Dialog } from "../kit/dialog.tsx";
import { keyName, useActiveShortcuts } from "../kit/shortcuts.ts";
import "./shortcut-sheet.css";

export function ShortcutSheet({ onClose }: { onClose: () => void }) {
  const active = useActiveShortcuts();
  const sections = [...new Set(active.map(({ group }) => group))].map((group) => ({
    group,
    entries: active.flatMap((section) => (section.group === group ? section.entries : [])),
  }));
  return (
    <Dialog
      title="Keyboard shortcuts"
      description="Those that work on this page."
      width={640}
      onClose={onClose}
    >
      <div className="shortcut-sheet">
        {sections.map(({ group, entries }) => (
          <section key={group}>
            <h3>{group}</h3>
            <dl>
              {entries.map(({ key, title }) => (
                <div key={key}>
                  <dt>{title}</dt>
                  <dd>
                    <kbd>{keyName(key)}</kbd>
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </Dialog>
  );
}
