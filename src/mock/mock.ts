import {
	type AnyFunction,
	type Callable,
	createMockFunction,
	expectFunction,
	type MockFunction,
} from './mock-function.ts';
import { mockModule } from './mock-module.ts';
import { mockOf } from './mock-object.ts';
import { restoreAll } from './patches.ts';
import { replace, spy } from './replace.ts';
import { timers } from './timers.ts';

/** Makes a function that records its calls. Without an implementation it returns `undefined`. */
function mockFunction<Fn extends Callable = AnyFunction>(implementation?: Fn): MockFunction<Fn> {
	if (implementation !== undefined) expectFunction(implementation, 'Mock.fn()');
	return createMockFunction(implementation) as unknown as MockFunction<Fn>;
}

/** Test doubles. What a `test()` mocks is restored when it ends; the rest, when the file does. */
export const Mock = { fn: mockFunction, spy, replace, of: mockOf, module: mockModule, timers, restoreAll };
