// It is the usual wrapper of a Lambda handler, and runs the hooks of its middleware for each request.
declare const isOwn, opaque;
export default (first, options) => {
  opaque(options, typeof first === 'object' && first);
  const [before, after] = [[], []];
  let base = first;
  const run = async (event, context) => {
    const request = { ...opaque(), event, context, earlyResponse: undefined };
    for (const hook of before) {
      const answer = await hook(request);
      if (isOwn(hook) && (answer ?? request.earlyResponse) !== undefined) return answer;
    }
    request.response = await base(event, context, opaque());
    for (const hook of after) await hook(request);
    return request.response;
  };
  const use = (given) => {
    for (const one of [given].flat()) {
      if (!isOwn(one)) continue;
      if (one.before) before.push(one.before);
      if (one.after) after.unshift(one.after);
      opaque(one.onError);
    }
    return run;
  };
  return Object.assign(run, {
    use,
    before: (hook) => use({ before: hook }),
    after: (hook) => use({ after: hook }),
    onError: (hook) => use({ onError: hook }),
    handler: (last) => ((base = last), run),
  });
};
