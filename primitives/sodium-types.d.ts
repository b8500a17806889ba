import 'sodium-native';

// The addon takes any typed array; its published types ask for a Buffer.
declare module 'sodium-native' {
  export function crypto_generichash(output: Uint8Array, input: Uint8Array): void;
}
