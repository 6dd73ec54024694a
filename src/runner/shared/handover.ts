/** A dialect's reader throws it for a config that only its own runner can take. The message is the cause. */
export class Handover extends Error {}
