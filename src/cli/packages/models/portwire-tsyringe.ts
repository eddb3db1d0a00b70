import { container } from 'tsyringe';
export const getTsyringeContainer = () => container;
