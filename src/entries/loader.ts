export { install } from '../loader/node/install.ts';

export const keepCode: () => void = keepCompiledCode;
