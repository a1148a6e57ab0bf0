export { verifyStrip as default } from './verify-strip.js';
