// Zod tries `new Function` as its schemas are built, which the content security policy reports as a
// violation. It reads this global first, so it need not be loaded for pages that have no schema.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });
