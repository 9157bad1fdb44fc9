// The image's health check. It finds the server through its variables, since it cannot see its flags.
import http from 'node:http';
import https from 'node:https';

const listen = (process.env.BOOTLINE_LISTEN || '127.0.0.1:8080').replace(/^(0\.0\.0\.0|\[::\]):/, '127.0.0.1:');
const [client, scheme] = process.env.BOOTLINE_TLS_CERT ? [https, 'https'] : [http, 'http'];

// The certificate is for the console's public name, and nothing secret is sent.
client
  .get(`${scheme}://${listen}/readyz`, { rejectUnauthorized: false }, (response) => {
    process.exitCode = response.statusCode === 200 ? 0 : 1;
    response.pipe(process.stdout);
  })
  .on('error', (error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
