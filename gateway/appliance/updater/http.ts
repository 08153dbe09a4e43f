export { exchange } from '../../platform/http.js';
