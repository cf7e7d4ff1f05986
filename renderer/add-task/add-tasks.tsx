import { Page } from "../kit/page.tsx";
import { AddedTasks } from "./added-tasks.tsx";
import { DataSets } from "./data-sets.tsx";
import { ObjectTask } from "./object-task.tsx";
import { OwnTask } from "./own-task.tsx";
import "./add-tasks.css";

export default function AddTasks() {
  return (
    <Page title="Add tasks" parent={{ title: "Tasks", href: "/tasks" }}>
      <div className="add-tasks">
        <OwnTask />
        <div className="stack">
          <ObjectTask />
          <DataSets />
          <AddedTasks />
        </div>
      </div>
    </Page>
  );
}
