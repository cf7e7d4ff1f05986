import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { unifiedMergeView } from "@codemirror/merge";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { Annotation, Compartment, EditorState } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLineGutter, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { useEffect, useEffectEvent, useRef, useState } from "react";
import type { Failure } from "../../bridge/protocol/evaluation.ts";
import { annotations, type LineNote, lineAt } from "./annotations.ts";
import { type LineWarning, showWarnings, warningGutter } from "./warnings.ts";
import "./script-editor.css";

interface ScriptEditorProps {
  value: string;
  /** The editor's name for screen readers. */
  label: string;
  /** Without it the script can only be read. */
  onChange?(script: string): void;
  /** Called on Ctrl+Enter or Cmd+Enter. */
  onRun?(): void;
  /** Shows the changes from this script inline. */
  original?: string | null;
  /** Keep the array's identity while its notes stay the same. */
  notes?: readonly LineNote[];
  /** Keep the array's identity while its warnings stay the same. */
  warnings?: readonly LineWarning[];
  failure?: Failure | null;
  /** Each new object scrolls to its line. With `focus`, the cursor goes there too. */
  reveal?: { line: number; focus?: boolean; highlight?: boolean } | null;
}

const NONE = [] as const;
const fromProps = Annotation.define<true>();
const access = new Compartment();
const diff = new Compartment();
const annotated = new Compartment();

// Tab is left to move the focus. Ctrl+] and Ctrl+[ indent.
const basics = [
  lineNumbers(),
  highlightActiveLineGutter(),
  drawSelection(),
  history(),
  python(),
  indentUnit.of("    "),
  indentOnInput(),
  bracketMatching(),
  syntaxHighlighting(classHighlighter),
  search({ top: true }),
  highlightSelectionMatches(),
  keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
  EditorView.lineWrapping,
];

/** A Python editor that fills its parent. */
export function ScriptEditor(props: ScriptEditorProps) {
  const { value, label, onChange, onRun, original = null, failure = null, reveal } = props;
  const { notes = NONE, warnings = NONE } = props;
  const highlighted = reveal?.highlight ? reveal.line : null;
  const host = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView | null>(null);
  const readOnly = !onChange;
  const changed = useEffectEvent((script: string) => onChange?.(script));
  const run = useEffectEvent(() => {
    onRun?.();
    return onRun !== undefined;
  });
  const firstValue = useEffectEvent(() => value);

  useEffect(() => {
    const created = new EditorView({
      parent: host.current ?? undefined,
      doc: firstValue(),
      extensions: [
        keymap.of([{ key: "Mod-Enter", run: () => run() }]),
        basics,
        [warningGutter, access, diff, annotated].map((compartment) => compartment.of([])),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((each) => each.annotation(fromProps)))
            changed(state.doc.toString());
        }),
      ],
    });
    setView(created);
    return () => created.destroy();
  }, []);

  useEffect(() => {
    if (!view) return;
    const changes = smallestChange(view.state.doc.toString(), view.state.toText(value).toString());
    if (changes) view.dispatch({ changes, annotations: fromProps.of(true) });
  }, [view, value]);

  useEffect(() => {
    const attributes = EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" });
    view?.dispatch({ effects: access.reconfigure([attributes, EditorState.readOnly.of(readOnly)]) });
  }, [view, label, readOnly]);

  useEffect(() => {
    // The merge view reads its original only when it is first added.
    view?.dispatch({ effects: diff.reconfigure([]) });
    if (original === null) return;
    view?.dispatch({ effects: diff.reconfigure(unifiedMergeView({ original, mergeControls: false })) });
  }, [view, original]);

  useEffect(() => {
    view?.dispatch({
      effects: annotated.reconfigure(annotations(view.state.doc, notes, failure, highlighted)),
    });
  }, [view, notes, failure, highlighted]);

  useEffect(() => {
    if (view) showWarnings(view, warnings);
  }, [view, warnings]);

  useEffect(() => {
    if (!view || !reveal) return;
    const { from } = lineAt(view.state.doc, reveal.line);
    const selection = reveal.focus ? { anchor: from } : undefined;
    view.dispatch({ selection, effects: EditorView.scrollIntoView(from, { y: "center" }) });
    if (reveal.focus) view.focus();
  }, [view, reveal]);

  return <div ref={host} className="script-editor" />;
}

/** Replacing only what differs keeps the cursor and the scroll position. */
function smallestChange(before: string, after: string) {
  if (before === after) return null;
  const shorter = Math.min(before.length, after.length);
  let from = 0;
  while (from < shorter && before[from] === after[from]) from++;
  let kept = 0;
  while (kept < shorter - from && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  return { from, to: before.length - kept, insert: after.slice(from, after.length - kept) };
}
