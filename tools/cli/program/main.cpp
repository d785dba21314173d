#include <cstdio>
#include <string>
#include <vector>

#include <fmt/core.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <splinecast/parallel.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "fit_options.hpp"
#include "help.hpp"
#include "signals.hpp"

namespace splinecast::cli {
namespace {

/// A search frees and takes arrays of megabytes at each step. Given back to the system, they would
/// each be paid for again in page faults, which can be half of a fit's time.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int kLargestReused = 32 << 20, kMostKept = 256 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestReused);
  mallopt(M_TRIM_THRESHOLD, kMostKept);
#endif
}

Status run_command(const Command& command, const std::vector<std::string>& words,
                   Console& console) {
  const Arguments arguments(command, words);
  if (arguments.has("help")) {
    console.print(help_text(command));
    return Status::done;
  }
  using enum ProgressStyle;
  console.configure(arguments.has("quiet"),
                    arguments.choice("progress", {automatic, none, lines}).value_or(automatic));
  Status status = Status::done;
  with_threads(read_threads(arguments), [&] { status = command.run(arguments, console); });
  return status;
}

Status run_program(const std::vector<std::string>& words, Console& console) {
  if (words.empty()) {
    std::fputs(help_text().c_str(), stderr);
    return Status::usage;
  }
  if (words[0] == "--help" || words[0] == "-h") {
    console.print(help_text());
    return Status::done;
  }
  if (words[0] == "--version") {
    console.print("splinecast " SPLINECAST_VERSION "\n");
    return Status::done;
  }
  std::string help = "splinecast --help";
  try {
    const Command& command = find_command(words[0]);
    help = fmt::format("splinecast {} --help", command.name);
    return run_command(command, {words.begin() + 1, words.end()}, console);
  } catch (...) {
    const Status status = console.report_exception();
    if (status == Status::usage) fmt::print(stderr, "See '{}'.\n", help);
    return status;
  }
}

}  // namespace
}  // namespace splinecast::cli

int main(int argc, char** argv) {
  using splinecast::cli::Status;
  splinecast::cli::keep_freed_memory();
  splinecast::cli::install_signal_handlers();
  splinecast::cli::Console console;
  Status status = splinecast::cli::run_program({argv + 1, argv + argc}, console);
  if (std::ferror(stdout) != 0 && status == Status::done) {
    console.error("standard output could not be written");
    status = Status::failed;
  }
  return splinecast::cli::exit_code(status);
}
