import type { VNode } from 'preact';

const format = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** An ISO time in the reader's zone. */
export function When({ time }: { time: string }): VNode {
  return (
    <time class="muted" dateTime={time}>
      {Number.isNaN(Date.parse(time)) ? '' : format.format(new Date(time))}
    </time>
  );
}
