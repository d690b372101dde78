/** Redis failed or cannot be reached. The message never holds its password. */
export class QueueError extends Error {
  override readonly name = 'QueueError';
}

export const URL_VARIABLE = 'MINISLOT_QUEUE';
export const REPLICA = /READONLY/;
export const EVICTS = 'Raise its maxmemory, and set its maxmemory-policy to noeviction.';

/** By the words or the code of an error. The first that matches counts. */
const FAILURES: readonly (readonly [RegExp, string])[] = [
  [
    /WRONGPASS|invalid password|without any password/,
    `the password is wrong. Check it in the URL, or in ${URL_VARIABLE}, and write a % as %25.`,
  ],
  [/NOAUTH/, 'it needs a password. Put it in the URL, as :PASSWORD@ before the host.'],
  [
    /NOPERM|ACL failure|can't (run this command|access)/,
    'this user lacks a permission. Give it these: ~minislot:* +@all -@dangerous +info +client|list.',
  ],
  [REPLICA, 'it is a read-only replica. Name the primary.'],
  [
    /DB index is out of range|SELECT is not allowed/,
    'it has no database of that number. Remove the number from the URL, or raise its databases setting.',
  ],
  [/CROSSSLOT|MOVED|CLUSTERDOWN/, 'it is part of a cluster. Use a single Redis.'],
  [/ALTNAME|altnames/, 'its certificate is for another host name. Use the name that the certificate has.'],
  [
    /CERTIFICATE_REQUIRED|ALERT_HANDSHAKE_FAILURE/,
    'it demands a client certificate, and minislot presents none. Set its tls-auth-clients to no, and use a password.',
  ],
  [/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/, "its certificate is out of date. Renew it, or check this machine's clock."],
  [/certificate/, 'its certificate is not trusted. Name the authority that signed it in NODE_EXTRA_CA_CERTS.'],
  [/ENOTFOUND|EAI_AGAIN/, 'no such host. Check its name.'],
  [/DENIED/, 'it is in protected mode. Give it a password with --requirepass.'],
  [/MISCONF/, 'it cannot save to its disk, and refuses writes. Free that disk, or turn its snapshots off.'],
  [/OOM/, 'it is out of memory. Raise its maxmemory.'],
];

export function knownFailure(error: unknown): string | undefined {
  const { message, code } = error as NodeJS.ErrnoException;
  return FAILURES.find(([words]) => words.test(`${code} ${message}`))?.[1];
}

export function queueFailure(label: string, error: unknown): QueueError {
  if (error instanceof QueueError) return error;
  const { message, code = message } = error as NodeJS.ErrnoException;
  const remedy =
    'Check that redis-server runs there, that its port is open, and whether it wants redis:// or rediss://.';
  return new QueueError(`${label}: ${knownFailure(error) ?? `cannot be used (${code}). ${remedy}`}`);
}
