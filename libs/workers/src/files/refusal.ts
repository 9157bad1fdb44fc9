export { FileRefusal } from '@bootline/tftp';
