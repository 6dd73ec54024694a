// Packages that our own code needs for file after file, such as a DOM or another runner's matchers.
import { withoutFakes } from '../base/fakes.ts';
import { load } from '../base/lazy.ts';
import { currentHost } from './messages.ts';

const loaded = new Map<string, unknown>();

/**
 * Returns what `make` returned for this key, calling it only once in a process. Its `require` takes absolute paths.
 * After each file, a worker puts back all that properties lead to from the result, but no state in closures.
 * There `make` sees Node's globals without the file's changes, and what it adds to them comes with each call.
 */
export function keep<Value>(key: string, make: (require: (path: string) => unknown) => Value): Value {
	const host = currentHost();
	if (host?.keep) return host.keep(key, make);
	if (!loaded.has(key))
		loaded.set(
			key,
			withoutFakes(() => make(load)),
		);
	return loaded.get(key) as Value;
}
