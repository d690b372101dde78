export const ExitStatus = { DONE: 0, CHECK_FAILED: 1, BAD_INPUT: 2, FAULT: 3, INTERRUPTED: 130 } as const;
export type ExitStatus = (typeof ExitStatus)[keyof typeof ExitStatus];
