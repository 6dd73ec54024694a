// Calls a test's body or a hook in the three ways that Jest knows: with `done`, as a generator, or plainly.
import { isThenable } from '../../../base/thenable.ts';
import { preview } from '../../../format/values/shape.ts';

export type Body = (this: unknown, done?: Done) => unknown;
type Done = (reason?: unknown) => void;

/** A test may put another library's in its place. */
const NativePromise = Promise;

/** Returns a promise only if there is something to wait for. A hook may return any value, and a test may not. */
export function callBody(body: Body, self: object, isHook: boolean): unknown {
	if (body.length > 0) return awaitDone(body, self);
	const returned = body.call(self);
	if (body.constructor?.name === 'GeneratorFunction') return drive(returned as Generator);
	if (isHook || returned === undefined || isThenable(returned)) return returned;
	throw new Error(
		`A test function can only return a promise or undefined, and this one returned ${preview(returned)}.`,
	);
}

function awaitDone(body: Body, self: object): Promise<void> {
	let state: 'waiting' | 'called' | 'settled' = 'waiting';
	return new NativePromise<void>((resolve, reject) => {
		const returned = body.call(self, function done(reason) {
			const here = new Error();
			if (state === 'called') {
				here.message = 'done() was called more than once.';
				reject(here);
				throw here;
			}
			if (state === 'waiting') state = 'called';
			// The body has yet to return, if it calls back at once.
			NativePromise.resolve().then(() => {
				const wasSettled = state === 'settled';
				state = 'settled';
				if (!reason) return returned === undefined ? resolve() : reject(returnedToo(here, returned));
				const error = Object(reason).stack && Object(reason).message ? reason : failedWith(here, reason);
				if (wasSettled) throw error;
				reject(error);
			});
		});
	});
}

function returnedToo(error: Error, returned: unknown): Error {
	error.message = `A test function cannot both take a 'done' callback and return ${preview(returned)}. Use one of the two.`;
	return error;
}

function failedWith(error: Error, reason: unknown): Error {
	error.message = `done() was called with ${preview(reason, 500)}.`;
	return error;
}

/** Awaits what the generator yields. */
async function drive(generator: Generator): Promise<unknown> {
	let step = generator.next();
	while (!step.done) {
		step = await settle(step.value).then(
			(value) => generator.next(value),
			(error) => generator.throw(error),
		);
	}
	return step.value;
}

async function settle(yielded: unknown): Promise<unknown> {
	if (Array.isArray(yielded)) return NativePromise.all(yielded.map(settle));
	return typeof Object(yielded).next === 'function' ? drive(yielded as Generator) : yielded;
}
