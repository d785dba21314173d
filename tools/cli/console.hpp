#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/progress.hpp>

#include "command.hpp"

namespace splinecast::cli {

enum class ProgressStyle { automatic, none, lines };

/// All that the program says. Results go to standard output; warnings, errors and progress go to
/// standard error. The options that a library's message names are printed as flags.
class Console {
 public:
  Console();
  ~Console();

  void configure(bool quiet, ProgressStyle style);

  /// Text that the user asked for, printed as it is.
  void print(std::string_view text);
  /// A line of the summary, which --quiet leaves out. The label may be empty.
  void summary(std::string_view label, std::string_view text);
  /// A summary line that is the command's result, and so is printed under --quiet too.
  void result(std::string_view label, std::string_view text);

  /// Prints a warning, unless it has been printed since the last call of start_file().
  /// `file` is named before a warning about its content.
  void warn(const std::string& message, const std::string& file = "");
  void warn(const std::vector<std::string>& texts, const std::string& file = "");
  /// Runs `work(warnings)`, and prints what it appends to them, also if it then fails.
  template <class Work>
  auto with_warnings(const Work& work, const std::string& file = "") {
    std::vector<std::string> said;
    try {
      auto value = work(said);
      warn(said, file);
      return value;
    } catch (...) {
      warn(said, file);
      throw;
    }
  }
  const std::vector<std::string>& warnings() const { return warnings_; }

  void error(std::string_view text);
  /// Call it in a catch block: prints the exception, and returns the exit status that it means.
  Status report_exception();

  /// Names the file that an error is about if it names none itself, as when memory runs out.
  void working_on(std::string file) { file_ = std::move(file); }
  /// Begins one file of a batch: warnings start afresh, and carry the file's name.
  void start_file(const std::string& file);

  /// The callback to give to the libraries.
  const Progress& progress() const { return progress_; }

 private:
  class Bar;
  void write(std::FILE* stream, std::string_view text);

  bool quiet_ = false;
  std::string file_, batch_file_;
  std::vector<std::string> warnings_;
  std::unique_ptr<Bar> bar_;
  Progress progress_;
};

}  // namespace splinecast::cli
