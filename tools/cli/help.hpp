#pragma once

#include <string>

#include "command.hpp"

// The option table in each of the forms that people and shells read.
namespace splinecast::cli {

std::string help_text();
std::string help_text(const Command& command);

std::string man_page();
/// docs/commands.md.
std::string markdown_reference();
std::string bash_completion();

/// "splinecast fit INPUT... -o OUT [options]".
std::string usage_of(const Command& command);
/// "-o, --output OUT".
std::string heading_of(const Option& option);

inline constexpr std::string_view kPurpose =
    "Turns scanned points into B-spline curves and surfaces, written as STEP or IGES, and measures "
    "how far the result is from the points.";
inline constexpr std::string_view kConventions =
    "A length is in the input's units, or carries its own, as in 0.05mm. u runs along a grid's "
    "first index. A scan named - is standard input. Results go to standard output; warnings, "
    "errors and progress go to standard "
    "error. No output is replaced until all have been written, and never an input.";

struct Entry {
  std::string_view term, meaning;
};
inline constexpr Entry kStatuses[] = {
    {"0", "Done."},
    {"1", "A file could not be read, fitted or written."},
    {"2", "Wrong usage."},
    {"3", "The tolerance was not met. The best result is written; the message says what missed."}};
inline constexpr Entry kEnvironment[] = {
    {"SOURCE_DATE_EPOCH",
     "Seconds since 1970: the date to write into files. With it, the same command writes the same "
     "bytes, and reports leave out the timings."}};

}  // namespace splinecast::cli
