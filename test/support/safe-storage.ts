import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import type { VaultOptions } from "../../electron/key-vault.ts";

type Storage = VaultOptions["storage"];

/** Stands in for Electron's `safeStorage`, with the same prefixed ciphertext. */
export function standInStorage({
  backend = "gnome_libsecret" as ReturnType<Storage["getSelectedStorageBackend"]>,
  prefix = "v11",
  secret = Buffer.alloc(32, 1),
} = {}): Storage {
  return {
    isAsyncEncryptionAvailable: async () => true,
    getSelectedStorageBackend: () => backend,
    async encryptStringAsync(text) {
      const nonce = randomBytes(12);
      const cipher = createCipheriv("aes-256-gcm", secret, nonce);
      return Buffer.concat([
        Buffer.from(prefix),
        nonce,
        cipher.update(text),
        cipher.final(),
        cipher.getAuthTag(),
      ]);
    },
    async decryptStringAsync(sealed) {
      const cipher = createDecipheriv("aes-256-gcm", secret, sealed.subarray(3, 15)).setAuthTag(
        sealed.subarray(-16),
      );
      return {
        result: `${cipher.update(sealed.subarray(15, -16))}${cipher.final()}`,
        shouldReEncrypt: false,
      };
    },
  };
}
