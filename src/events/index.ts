export { EventBus, memoryEventBus } from './bus.js';
export { defineEvent, type EventType, listen, type Listener, type ListenOptions } from './listen.js';
