/* Downloads one file over several kept-alive connections, and prints MB/s. Unlike wrk, it checks every byte.
 * Usage: http-storm IPV4 PATH LOCAL_COPY CLIENTS DOWNLOADS_EACH */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { SILENCE_MS = 30000 };

struct download { char head[2048]; size_t head_length, checked; int in_body, left; };

static const char *path, *expected;
static size_t size;
static char bytes[256 * 1024];

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static void ask(int fd, struct download *download) {
  download->head_length = download->checked = download->in_body = 0;
  if (dprintf(fd, "GET /%s HTTP/1.1\r\nHost: bench\r\n\r\n", path) < 0) err(1, "request");
}

/* Returns how many of the bytes belonged to the head. */
static size_t take_head(struct download *download, size_t length) {
  size_t used = 0;
  while (!download->in_body && used < length) {
    if (download->head_length == sizeof download->head - 1) errx(1, "the head is too long");
    download->head[download->head_length++] = bytes[used++];
    download->head[download->head_length] = 0;
    download->in_body = download->head_length > 4 && !strcmp(download->head + download->head_length - 4, "\r\n\r\n");
    if (download->in_body && strncmp(download->head, "HTTP/1.1 200", 12)) errx(1, "%s", download->head);
  }
  return used;
}

int main(int argc, char **argv) {
  if (argc != 6) errx(2, "usage: http-storm IPV4 PATH LOCAL_COPY CLIENTS DOWNLOADS_EACH");
  struct sockaddr_in server = { .sin_family = AF_INET, .sin_port = htons(80), .sin_addr.s_addr = inet_addr(argv[1]) };
  int copy = open(argv[3], O_RDONLY), clients = atoi(argv[4]), each = atoi(argv[5]);
  path = argv[2];
  size = lseek(copy, 0, SEEK_END);
  expected = mmap(NULL, size, PROT_READ, MAP_SHARED | MAP_POPULATE, copy, 0);
  if (expected == MAP_FAILED) err(2, "%s", argv[3]);
  struct pollfd *sockets = calloc(clients, sizeof *sockets);
  struct download *downloads = calloc(clients, sizeof *downloads);

  double start = now();
  for (int i = 0; i < clients; i++) {
    sockets[i] = (struct pollfd){ .fd = socket(AF_INET, SOCK_STREAM, 0), .events = POLLIN };
    if (connect(sockets[i].fd, (struct sockaddr *)&server, sizeof server)) err(1, "connect");
    downloads[i].left = each;
    ask(sockets[i].fd, &downloads[i]);
  }
  for (int running = clients; running > 0;) {
    if (poll(sockets, clients, SILENCE_MS) <= 0) errx(1, "the server fell silent");
    for (int i = 0; i < clients; i++) {
      if (!sockets[i].revents) continue;
      struct download *download = &downloads[i];
      ssize_t length = read(sockets[i].fd, bytes, sizeof bytes);
      if (length <= 0) errx(1, "a download was cut");
      size_t head = take_head(download, length), body = length - head;
      if (body > size - download->checked || memcmp(bytes + head, expected + download->checked, body))
        errx(1, "wrong bytes");
      download->checked += body;
      if (download->checked < size) continue;
      if (--download->left > 0) ask(sockets[i].fd, download);
      else close(sockets[i].fd), sockets[i].fd = -1, running--;
    }
  }
  printf("%.1f\n", (double)size * clients * each / 1e6 / (now() - start));
}
