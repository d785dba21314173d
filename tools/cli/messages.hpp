#pragma once

#include <string>
#include <string_view>

#include <splinecast/option_name.hpp>
#include <splinecast/scan/fit.hpp>

// The options that a library's messages name, in a front's own spelling.
namespace splinecast::cli {

/// "--max-poles", "--as cloud".
std::string as_flag(std::string_view name, std::string_view value);
std::string with_flags(std::string_view message);

/// Respells every sentence. It must be done before a report quotes and escapes them.
void respell(Scan& scan, const OptionSpelling& spelling);
void respell(FitResult& result, const OptionSpelling& spelling);

}  // namespace splinecast::cli
