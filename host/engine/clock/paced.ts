import { Observable, type Subscriber } from 'rxjs';
import type { Clock, Pacer } from './clock.js';
import { fastClock } from './fast-clock.js';

/** A cold stream whose producer keeps to a clock. Unsubscribing ends any wait, and aborts `signal`. */
export function paced<Item>(
  clock: Clock | undefined,
  produce: (items: Subscriber<Item>, pacer: Pacer, signal: AbortSignal) => Promise<void>,
): Observable<Item> {
  return new Observable<Item>((subscriber) => {
    const pacer = (clock ?? fastClock()).start();
    const ending = new AbortController();
    // Starting later lets the caller hold its subscription before the first item comes.
    Promise.resolve()
      .then(() => produce(subscriber, pacer, ending.signal))
      .then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
    return () => {
      ending.abort();
      pacer.stop();
    };
  });
}
