#include "console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <new>
#include <thread>

#include <fmt/core.h>

#include "messages.hpp"
#include "signals.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

void put(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

bool terminal_can_redraw() {
  const char* term = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (term == nullptr || std::string_view(term) != "dumb");
}

Progress progress_as_lines() {
  return [last = std::string()](std::string_view stage, double fraction) mutable {
    const int percent = static_cast<int>(100 * std::clamp(fraction, 0.0, 1.0));
    std::string line = fmt::format("progress {:.2f} {}\n", percent / 100.0, printable(stage));
    if (line != last) put(stderr, line);
    last = std::move(line);
    return true;
  };
}

}  // namespace

/// Drawn by a thread of its own, so that its clock runs also through a step that cannot report.
class Console::Bar {
 public:
  Bar() : thread_([this] { run(); }) {}
  ~Bar() {
    {
      const std::lock_guard lock(mutex_);
      stop_ = true;
    }
    wake_.notify_one();
    thread_.join();
    erase();
  }

  void set(std::string_view stage, double fraction) {
    const std::lock_guard lock(mutex_);
    stage_ = stage;
    fraction_ = std::clamp(fraction, 0.0, 1.0);
  }

  /// Writes on a clean line.
  void write(std::FILE* stream, std::string_view text) {
    const std::lock_guard lock(mutex_);
    erase();
    put(stream, text);
  }

 private:
  void run() {
    using std::chrono::milliseconds;
    std::unique_lock lock(mutex_);
    for (milliseconds pause(1000); !wake_.wait_for(lock, pause, [this] { return stop_; });) {
      draw();
      pause = milliseconds(100);
    }
  }

  void draw() {
    constexpr std::size_t kCells = 24;
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    const std::string cells(static_cast<std::size_t>(fraction_ * kCells), '#');
    std::string line = fmt::format("[{:-<{}}] {:3.0f}% {:.0f} s  {}", cells, kCells,
                                   100 * fraction_, elapsed.count(), printable(stage_));
    winsize size{};
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
      line.resize(std::min<std::size_t>(line.size(), size.ws_col - 1));
    }
    erase_line_on_signal(drawn_ = true);
    put(stderr, std::string(kEraseLine) + line);
  }

  void erase() {
    if (drawn_) put(stderr, kEraseLine);
    erase_line_on_signal(drawn_ = false);
  }

  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  std::condition_variable wake_;
  std::string stage_;
  double fraction_ = 0;
  bool drawn_ = false, stop_ = false;
  std::thread thread_;
};

Console::Console() = default;
Console::~Console() = default;

void Console::configure(bool quiet, ProgressStyle style) {
  quiet_ = quiet;
  if (style == ProgressStyle::lines) {
    progress_ = progress_as_lines();
  } else if (style == ProgressStyle::automatic && !quiet && terminal_can_redraw()) {
    bar_ = std::make_unique<Bar>();
    progress_ = [this](std::string_view stage, double fraction) {
      bar_->set(stage, fraction);
      return true;
    };
  }
}

void Console::write(std::FILE* stream, std::string_view text) {
  if (bar_) {
    bar_->write(stream, text);
  } else {
    put(stream, text);
  }
}

void Console::print(std::string_view text) { write(stdout, text); }

void Console::result(std::string_view label, std::string_view text) {
  print(printable(fmt::format("{:<10} {}\n", label, with_flags(text))));
}

void Console::summary(std::string_view label, std::string_view text) {
  if (!quiet_) result(label, text);
}

void Console::warn(const std::string& message, const std::string& file) {
  const std::string text = with_flags(message);
  if (std::find(warnings_.begin(), warnings_.end(), text) != warnings_.end()) return;
  warnings_.push_back(text);
  const std::string& about = file.empty() ? batch_file_ : file;
  write(stderr, printable(fmt::format("splinecast: warning: {}{}{}\n", about,
                                      about.empty() ? "" : ": ", text)));
}

void Console::warn(const std::vector<std::string>& texts, const std::string& file) {
  for (const std::string& text : texts) warn(text, file);
}

void Console::error(std::string_view text) {
  write(stderr, printable(fmt::format("splinecast: error: {}\n", with_flags(text))));
}

void Console::start_file(const std::string& file) {
  file_ = batch_file_ = file;
  warnings_.clear();
}

Status Console::report_exception() {
  const auto about_file = [this](std::string_view cause) {
    error(file_.empty() ? std::string(cause) : fmt::format("{}: {}", file_, cause));
  };
  try {
    throw;
  } catch (const FileError& failure) {
    error(failure.what());
  } catch (const OptionError& failure) {
    about_file(failure.what());
    return Status::usage;
  } catch (const std::bad_alloc&) {
    about_file("out of memory");
  } catch (const std::exception& failure) {
    about_file(failure.what());
  } catch (...) {
    about_file("a library failed without giving a cause");
  }
  return Status::failed;
}

}  // namespace splinecast::cli
