postMessage(location.href.replace(location.origin, ''));
