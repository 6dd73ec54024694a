// A view of `process.env` that tells which variables are read.
import { isInstalled, isOurs } from '../../base/fs/paths.ts';
import type { Question } from '../../base/recorder.ts';
import { callerOfNode } from './hooks.ts';

const { get, set, has, ownKeys, getOwnPropertyDescriptor } = Reflect;

/**
 * `Object.keys` asks for each variable's descriptor and drops the value, while a copy goes on to get it.
 * Unless `countsCopies` says so, only the project's own code counts as reading all that it lists.
 */
export function watchVariables(
	variables: NodeJS.ProcessEnv,
	note: (question: Question, name: string) => void,
	countsCopies: () => boolean,
): NodeJS.ProcessEnv {
	let listed = new Set<PropertyKey>();
	let passedOver: PropertyKey | undefined;
	let isCounted = true;
	const read = (name: PropertyKey): void => {
		if (typeof name === 'string' && name !== passedOver) note('variable', name);
		passedOver = undefined;
	};
	return new Proxy(variables, {
		get(target, name): unknown {
			read(name);
			return get(target, name);
		},
		has(target, name): boolean {
			read(name);
			return has(target, name);
		},
		// With the proxy as its receiver, the assignment would not reach the real environment.
		set: (target, name, value) => set(target, name, value),
		ownKeys(target): (string | symbol)[] {
			const caller = countsCopies() ? '' : callerOfNode();
			isCounted = !isInstalled(caller) && !isOurs(caller);
			if (isCounted) note('variables', '');
			listed = new Set(ownKeys(target));
			return ownKeys(target);
		},
		getOwnPropertyDescriptor(target, name): PropertyDescriptor | undefined {
			if (listed.delete(name)) passedOver = isCounted ? undefined : name;
			else read(name);
			return getOwnPropertyDescriptor(target, name);
		},
	});
}
