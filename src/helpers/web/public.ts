export { DomQuery } from './dom-query.ts';
export { HttpAssert, type HttpClient } from './http-assert.ts';
export type { HttpAssertInit } from './request.ts';
export type { HttpTarget } from './target.ts';
export type { TextExpectation } from './text-expectation.ts';
