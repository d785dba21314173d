#pragma once

#include <functional>

#include <splinecast/progress.hpp>

namespace splinecast::io {

/// What work on an offline thread is given.
struct Offline {
  /// Stands in for the caller's own callback, which is called on the caller's thread.
  Progress progress;
  /// False on a kernel without seccomp filters, where the thread is an ordinary one.
  bool enforced = false;
};

/// Runs `work` on a thread that can neither open a socket nor start a program, waits for it, and
/// throws what it threw. The rest of the process is not restricted.
void run_offline(const Progress& progress, const std::function<void(const Offline&)>& work);

}  // namespace splinecast::io
