#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

// Ctrl-C ends the program from within the signal handler, so it is prompt even in a library call
// that cannot be cancelled. These functions tell the handler what to tidy first.
namespace splinecast::cli {

inline constexpr std::string_view kEraseLine = "\r\x1b[K";

void install_signal_handlers();

/// Replaces the list of temporary files.
void remove_on_signal(const std::vector<std::filesystem::path>& files);

void erase_line_on_signal(bool erase);

/// Runs a short step to its end. A signal that comes meanwhile takes effect after it.
void uninterrupted(const std::function<void()>& step);

}  // namespace splinecast::cli
