// On Windows, `Path` and `PATH` are one variable. A plain copy of `process.env` forgets that.
import { isWindows } from './fs/paths.ts';

type Variables = NodeJS.ProcessEnv;

/** Returns a copy in which later layers win, and which takes a name as the system does. */
export function mergeVariables(...layers: (Variables | undefined)[]): Variables {
	return Object.assign(isWindows ? inAnyCase({}) : {}, ...layers);
}

/** Reads a variable of a plain copy. */
export function variableOf(variables: Variables, name: string): string | undefined {
	return variables[isWindows ? keyOf(variables, name) : name];
}

function keyOf<Name extends PropertyKey>(variables: Variables, name: Name): Name | string {
	if (typeof name !== 'string' || name in variables) return name;
	const wanted = name.toUpperCase();
	return Object.keys(variables).find((key) => key.toUpperCase() === wanted) ?? name;
}

function inAnyCase(variables: Variables): Variables {
	return new Proxy(variables, {
		get: (target, name) => Reflect.get(target, keyOf(target, name)),
		set: (target, name, value) => Reflect.set(target, keyOf(target, name), value),
		has: (target, name) => keyOf(target, name) in target,
		deleteProperty: (target, name) => Reflect.deleteProperty(target, keyOf(target, name)),
	});
}
