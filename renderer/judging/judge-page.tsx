import { useMutation } from "@tanstack/react-query";
import { CircleCheck, Undo2 } from "lucide-react";
import { useEffect, useEffectEvent, useState } from "react";
import { useParams } from "wouter";
import type { Side } from "../../bridge/protocol/control.ts";
import type { JudgeProgress, ShownPair } from "../../bridge/protocol/judging.ts";
import { send, url } from "../client/http.ts";
import { queryClient, refresh, useApi } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Page } from "../kit/page.tsx";
import { Empty, Loaded } from "../kit/states.tsx";
import { toastError } from "../kit/toast.tsx";
import { Judged } from "./judged.tsx";
import { PairView } from "./pair-view.tsx";
import "./judge-page.css";
import "./judging.css";

const SIDES: Record<string, Side> = { ArrowLeft: "left", ArrowRight: "right" };
/** Nobody compares three pictures faster, so an earlier press was meant for the pair before. */
const GLANCE_MS = 300;

/** The page that a participant's link opens. */
export default function JudgePage() {
  const path = url`/api/participant/judge/${useParams<{ code: string }>().code}`;
  const progress = useApi<JudgeProgress>(path);
  return (
    <main className="judge-page">
      <Loaded query={progress}>{(loaded) => <Questions path={path} progress={loaded} />}</Loaded>
    </main>
  );
}

function Questions({ path, progress }: { path: string; progress: JudgeProgress }) {
  const { name, pseudonym, pairs, answered } = progress;
  const [isBack, setBack] = useState(false);
  const place = isBack ? answered : answered + 1;
  const pairAt = (at: number) => (at <= pairs ? `${path}/${at}` : null);
  const pair = useApi<ShownPair>(pairAt(place), { staleTime: Number.POSITIVE_INFINITY });
  useApi<ShownPair>(pairAt(place + 1), { staleTime: Number.POSITIVE_INFINITY });

  const [seenPlace, setSeenPlace] = useState(0);
  const seen = seenPlace === place;
  useEffect(() => {
    if (!pair.isSuccess) return;
    const timer = setTimeout(() => setSeenPlace(place), GLANCE_MS);
    return () => clearTimeout(timer);
  }, [place, pair.isSuccess]);

  const save = useMutation({
    mutationFn: async (side: Side) => {
      const saved = await send<JudgeProgress>("PUT", `${path}/${place}`, { side });
      queryClient.setQueryData([pairAt(place)], { ...pair.data, chosen: side });
      queryClient.setQueryData([path], saved);
      setBack(false);
    },
    // The same link may have gone further in another window.
    onError: (error) => refresh(path).then(() => toastError(error)),
  });
  const answer = (side: Side) => seen && !save.isPending && save.mutate(side);
  const mayGoBack = answered > 0 && !isBack && !save.isPending;

  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    // A key that is held down would answer pairs that nobody has seen.
    if (event.repeat || event.altKey || event.ctrlKey || event.metaKey) return;
    const side = SIDES[event.key];
    if (side) answer(side);
    else if (event.key === "Backspace" && mayGoBack) setBack(true);
  });
  useEffect(() => {
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, []);

  const actions = (
    <>
      <Judged judge="you" done={answered} pairs={pairs} />
      <Button icon={Undo2} disabled={!mayGoBack} onClick={() => setBack(true)}>
        Back one <kbd>Backspace</kbd>
      </Button>
    </>
  );
  return (
    <Page title={name} detail={pseudonym} actions={actions} layout="fill">
      {place > pairs ? (
        <Empty icon={CircleCheck} title="That was the last pair">
          Thank you. Your answers are saved, and you can close this page.
        </Empty>
      ) : (
        <Loaded query={pair}>
          {(shown) => <PairView key={place} place={place} pair={shown} seen={seen} onAnswer={answer} />}
        </Loaded>
      )}
    </Page>
  );
}
