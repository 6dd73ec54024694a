// Reads what the language hides: #private fields and the target of a proxy.

import type { Runtime, Session } from 'node:inspector';
import { askInspector } from '../../base/ask-inspector.ts';
import { load } from '../../base/lazy.ts';
import { forEachFile } from '../../base/per-file.ts';

interface Properties {
	privateProperties?: { name: string; value?: Runtime.RemoteObject }[];
	internalProperties?: { name: string; value?: Runtime.RemoteObject }[];
}

/** The protocol knows objects only by id. They cross in both directions in `box`, whose id is known. */
interface Connection {
	session: Session;
	box: unknown[];
	boxId: string | undefined;
}

let connection: Connection | undefined;
forEachFile(() => {
	connection = undefined;
});

/** Returns the fields in the order of their declaration, those of a base class first. */
export function privateFields(object: object): [name: string, value: unknown][] {
	const fields = (propertiesOf(object).privateProperties ?? []).flatMap(({ name, value }) =>
		value ? [{ name, value }] : [],
	);
	const values = fetchValues(fields.map(({ value }) => value));
	return fields.map(({ name }, index) => [name, values[index]]);
}

/** Returns null for a revoked proxy. */
export function proxyTarget(proxy: object): object | null {
	const target = propertiesOf(proxy).internalProperties?.find(({ name }) => name === '[[Target]]')?.value;
	return target ? (fetchValues([target])[0] as object | null) : null;
}

/** Returns every object in the heap that has this prototype. It collects the garbage first, and so is slow. */
export function instancesOf(prototype: object): unknown[] {
	const prototypeObjectId = idOf(prototype);
	const { session } = connection as Connection;
	const { objects } = askInspector<Runtime.QueryObjectsReturnType>(session, 'Runtime.queryObjects', {
		prototypeObjectId,
	});
	return fetchValues([objects])[0] as unknown[];
}

/** Ends the session, if there is one. Whoever walks a value calls this afterwards, so that none outlives an assertion. */
export function closeInspector(): void {
	connection?.session.disconnect();
	connection = undefined;
}

function connect(): Connection {
	const session = new (load<typeof import('node:inspector')>('node:inspector').Session)();
	session.connect();
	const box: unknown[] = [];
	const key = 'plain-tester box';
	try {
		Object.defineProperty(globalThis, key, { value: box, configurable: true });
		const { result } = askInspector<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', {
			expression: `this['${key}']`,
		});
		return { session, box, boxId: result.objectId };
	} catch (error) {
		session.disconnect();
		throw error;
	} finally {
		Reflect.deleteProperty(globalThis, key);
	}
}

function idOf(object: object): string | undefined {
	connection ??= connect();
	const { session, box, boxId } = connection;
	box[0] = object;
	const { result } = askInspector<Runtime.CallFunctionOnReturnType>(session, 'Runtime.callFunctionOn', {
		objectId: boxId,
		functionDeclaration: 'function () { return this[0]; }',
	});
	return result.objectId;
}

function propertiesOf(object: object): Properties {
	const objectId = idOf(object);
	return askInspector((connection as Connection).session, 'Runtime.getProperties', {
		objectId,
		ownProperties: true,
		nonIndexedPropertiesOnly: true,
	});
}

function fetchValues(remotes: Runtime.RemoteObject[]): unknown[] {
	if (remotes.every(({ objectId, unserializableValue }) => !objectId && !unserializableValue)) {
		return remotes.map(({ value }) => value);
	}
	connection ??= connect();
	askInspector(connection.session, 'Runtime.callFunctionOn', {
		objectId: connection.boxId,
		functionDeclaration: 'function (...values) { this[0] = values; }',
		arguments: remotes.map(({ objectId, unserializableValue, value }) =>
			objectId ? { objectId } : unserializableValue ? { unserializableValue } : { value },
		),
	});
	return connection.box[0] as unknown[];
}
