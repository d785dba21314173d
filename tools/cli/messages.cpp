#include "messages.hpp"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

namespace splinecast::cli {
namespace {

void respell_each(std::vector<std::string>& messages, const OptionSpelling& spelling) {
  for (std::string& message : messages) message = respell_options(message, spelling);
}

}  // namespace

std::string as_flag(std::string_view name, std::string_view value) {
  std::string flag = fmt::format("--{}", name);
  std::ranges::replace(flag, '_', '-');
  return value.empty() ? flag : fmt::format("{} {}", flag, value);
}

std::string with_flags(std::string_view message) { return respell_options(message, as_flag); }

void respell(Scan& scan, const OptionSpelling& spelling) {
  respell_each(scan.notes, spelling);
  respell_each(scan.warnings, spelling);
}

void respell(FitResult& result, const OptionSpelling& spelling) {
  respell_each(result.notes, spelling);
  respell_each(result.warnings, spelling);
  if (result.between) result.between->fault = respell_options(result.between->fault, spelling);
}

}  // namespace splinecast::cli
