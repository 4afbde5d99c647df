export const page = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <title>Strata GraphQL</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="/graphiql/graphiql.css">
    <style>
      :root { color-scheme: light dark; }
      body { margin: 0; height: 100vh; display: flex; flex-direction: column; font: 14px system-ui, sans-serif; }
      #sign-in { display: flex; gap: 8px; align-items: center; padding: 8px 16px; }
      #token { width: 24em; }
      #graphiql { flex: 1; min-height: 0; }
    </style>
  </head>
  <body>
    <form id="sign-in">
      <label for="token">Token</label>
      <input id="token" type="password" autocomplete="off" required>
      <button>Use it</button>
      <span>It is kept only while this page is open.</span>
    </form>
    <div id="graphiql"></div>
    <script src="/graphiql/react.js"></script>
    <script src="/graphiql/react-dom.js"></script>
    <script src="/graphiql/graphiql.js"></script>
    <script src="/graphiql/start.js"></script>
  </body>
</html>
`;

/** Each new fetcher makes GraphiQL load the schema again. */
export const startScript = `
const root = ReactDOM.createRoot(document.getElementById('graphiql'));
const defaultQuery = '{\\n  layers {\\n    id\\n  }\\n  activeTraits {\\n    id\\n  }\\n}\\n';

function show(token) {
  async function fetcher(body, { headers } = {}) {
    const response = await fetch('/graphql', {
      method: 'POST',
      headers: {
        'Content-Type': 'application/json',
        ...(token && { Authorization: 'Bearer ' + token }),
        ...headers,
      },
      body: JSON.stringify(body),
    });
    const answer = await response.json();
    if (response.status === 401 && !token) return { errors: [{ message: 'Enter a token above.' }] };
    return answer.detail ? { errors: [{ message: answer.detail }] } : answer;
  }
  root.render(React.createElement(GraphiQL, { key: token, fetcher, defaultQuery }));
}

document.getElementById('sign-in').addEventListener('submit', (event) => {
  event.preventDefault();
  show(document.getElementById('token').value.trim());
});
show('');
`;
