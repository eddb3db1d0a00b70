declare const createOwnToken, opaque;
export declare const listen;
export const EventBus = createOwnToken('EventBus', { useFactory: opaque });
