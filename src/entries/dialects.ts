// The library together with the dialects, so that a file which uses both has one harness.

export * from './library.ts';
export { startDialect } from './start-dialect.ts';
