#include "signals.hpp"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>

namespace splinecast::cli {
namespace {

// The handler may run on any thread. It reads `temporaries` only while `held` is 0, and the main
// thread changes them only while it is not.
std::vector<std::filesystem::path> temporaries;
std::atomic<int> held{0}, pending{0};
std::atomic<bool> line_is_drawn{false};

void on_signal(int number) {
  pending = number;
  if (held > 0) return;
  const int interrupted_errno = errno;
  for (const std::filesystem::path& file : temporaries) unlink(file.c_str());
  if (line_is_drawn) {
    [[maybe_unused]] const ssize_t written =
        ::write(STDERR_FILENO, kEraseLine.data(), kEraseLine.size());
  }
  // Dying of the signal itself tells a shell loop or GNU parallel to stop too.
  std::signal(number, SIG_DFL);
  std::raise(number);
  errno = interrupted_errno;
}

struct SignalHold {
  SignalHold() {
    if (held++ == 0 && pending != 0) release();
  }
  ~SignalHold() { release(); }
  static void release() {
    if (--held == 0 && pending != 0) on_signal(pending);
  }
};

}  // namespace

void install_signal_handlers() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // As under nohup.
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    sigaction(number, &action, nullptr);
  }
  // A write past the file size limit then fails as one to a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
}

void remove_on_signal(const std::vector<std::filesystem::path>& files) {
  const SignalHold hold;
  temporaries = files;
}

void erase_line_on_signal(bool erase) { line_is_drawn = erase; }

void uninterrupted(const std::function<void()>& step) {
  const SignalHold hold;
  step();
}

}  // namespace splinecast::cli
