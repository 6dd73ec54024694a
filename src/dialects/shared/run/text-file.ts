export { readKept, rewrite } from '../../../base/fs/rewrite.ts';
