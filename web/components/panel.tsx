import type { ComponentChildren, VNode } from 'preact';

interface PanelProps {
  title: string;
  /** A few words on how to read it. */
  hint?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, hint, actions, children }: PanelProps): VNode {
  return (
    <section class="panel">
      <div class="row">
        <h2>{title}</h2>
        <span class="muted grow">{hint}</span>
        {actions}
      </div>
      {children}
    </section>
  );
}

interface TitledProps {
  title: ComponentChildren;
  children?: ComponentChildren;
}

/** A view's answer in one sentence, and what qualifies it. */
export function Headline({ title, children }: TitledProps): VNode {
  return (
    <div class="headline">
      <h1>{title}</h1>
      {children && <p>{children}</p>}
    </div>
  );
}

/** Says why there is nothing to show, and what would bring something. */
export function Empty({ title, children }: TitledProps): VNode {
  return (
    <p class="state">
      <strong>{title}</strong>
      {children}
    </p>
  );
}

export function Problem({ message }: { message: string | null }): VNode | null {
  return message ? (
    <p class="problem" role="alert">
      {message}
    </p>
  ) : null;
}
