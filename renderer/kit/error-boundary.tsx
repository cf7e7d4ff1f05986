import { Component, type ReactNode } from "react";
import { ErrorState } from "./states.tsx";

interface Props {
  /** A change of this value clears the error. */
  resetKey: unknown;
  children: ReactNode;
}

/** Keeps a panel that throws from taking the rest of the window with it. */
export class ErrorBoundary extends Component<Props, { error: unknown }> {
  override state = { error: null };

  static getDerivedStateFromError(error: unknown) {
    return { error };
  }

  override componentDidUpdate(previous: Props) {
    if (this.state.error && previous.resetKey !== this.props.resetKey) this.setState({ error: null });
  }

  override render() {
    if (!this.state.error) return this.props.children;
    return <ErrorState title="This view failed" error={this.state.error} onRetry={() => location.reload()} />;
  }
}
