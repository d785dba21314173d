#include "io/offline.hpp"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstddef>
#include <future>
#include <new>
#include <system_error>
#include <vector>

namespace splinecast::io {
namespace {

/// A filter binds the thread that sets it, and those that it starts.
bool forbid_sockets_and_programs() {
  std::vector<sock_filter> steps{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr))};
  for (const unsigned call : {SYS_socket, SYS_connect, SYS_execve, SYS_execveat}) {
    steps.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1));
    steps.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES));
  }
  steps.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));
  const sock_fprog filter{static_cast<unsigned short>(steps.size()), steps.data()};
  return ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         ::prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

}  // namespace

void run_offline(const Progress& progress, const std::function<void(const Offline&)>& work) {
  constexpr std::chrono::milliseconds kReportEvery{50};
  std::atomic<double> finished = 0;
  std::atomic<bool> wanted = true;
  const Progress relay = [&](std::string_view, double fraction) {
    finished = fraction;
    return wanted.load();
  };
  // Its destructor waits for the thread.
  std::future<void> result;
  try {
    result = std::async(std::launch::async, [&] { work({relay, forbid_sockets_and_programs()}); });
  } catch (const std::system_error&) {
    throw std::bad_alloc();
  }
  try {
    do {
      advance(progress, "reading", finished);
    } while (result.wait_for(kReportEvery) != std::future_status::ready);
  } catch (...) {
    wanted = false;
    throw;
  }
  result.get();
}

}  // namespace splinecast::io
