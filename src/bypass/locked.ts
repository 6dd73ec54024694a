import type { Debugger, Runtime } from 'node:inspector';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { askInspector } from '../base/ask-inspector.ts';
import { isOurs } from '../base/fs/paths.ts';
import { load } from '../base/lazy.ts';
import { currentLoader } from '../loader/api.ts';
import { isBypassed } from '../loader/lift-paths.ts';
import { registryName } from '../loader/lift-registry.ts';

const early =
	'Import it with `await import()` after Environment.bypassFinals(), or put @bypassFinals in the docblock instead.';
const outside = 'List it in allowPaths of Environment.bypassFinals(), and not in denyPaths.';

/**
 * Explains why a lock is still in place. `witness` is a function from the module that holds it, if one is at hand.
 * `otherwise` is the reason if that module turns out to be lifted.
 */
export function lockedError(problem: string, witness: unknown, otherwise: string): TypeError {
	return new TypeError(`${problem} ${diagnose(witness, otherwise)}`);
}

function diagnose(witness: unknown, otherwise: string): string {
	const paths = currentLoader()?.bypass;
	if (!paths) {
		return (
			'To lift that, put @bypassFinals in the docblock (a script alone then needs `--import plain-tester/register`), ' +
			'or call Environment.bypassFinals() before the module is imported.'
		);
	}
	const script = typeof witness === 'function' ? definingScript(witness) : undefined;
	if (script?.isLifted) return otherwise;
	if (script) {
		return isBypassed(script.file, paths)
			? `${script.file} loaded too early, before bypassFinals covered it. ${early}`
			: `${script.file} lies outside the paths that bypassFinals covers. ${outside}`;
	}
	return [
		'Although bypassFinals is on, it did not lift that. Either:',
		`- The module loaded too early. ${early}`,
		`- The module lies outside the paths, as node_modules does by default. ${outside}`,
		`- ${otherwise}`,
	].join('\n');
}

/** Only the debugger knows which script a function comes from. */
function definingScript(witness: object): { file: string; isLifted: boolean } | undefined {
	if (!process.features.inspector) return undefined;
	const session = new (load<typeof import('node:inspector')>('node:inspector').Session)();
	const ask = <Answer>(method: string, parameters?: object): Answer => askInspector(session, method, parameters);
	const urls = new Map<string, string>();
	Reflect.set(globalThis, '__witness', witness);
	session.connect();
	try {
		session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
		ask('Debugger.enable');
		const { objectId } = ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: '__witness' }).result;
		const found = ask<Runtime.GetPropertiesReturnType>('Runtime.getProperties', { objectId, ownProperties: true });
		const location = found.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]');
		const scriptId = location?.value?.value.scriptId;
		const url = urls.get(scriptId) ?? '';
		const file = url.startsWith('file:') ? fileURLToPath(url) : url;
		if (!isAbsolute(file) || isOurs(file)) return undefined;
		const script = ask<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId });
		return { file, isLifted: script.scriptSource.includes(registryName) };
	} finally {
		session.disconnect();
		Reflect.deleteProperty(globalThis, '__witness');
	}
}
