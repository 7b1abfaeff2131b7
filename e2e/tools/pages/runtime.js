export * from 'cooplevel';
