#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/units.hpp>

// Parts of sentences, for the messages of the jobs and of their fronts.
namespace splinecast::wording {

/// "a, b or c", with "or" as the conjunction.
std::string listed(const std::vector<std::string_view>& words, std::string_view conjunction);

/// "1 pole", "12 poles".
std::string counted(std::size_t count, std::string_view noun);

/// "0.00981 mm": three digits, or as many as it takes to tell `value` from `beside`.
std::string length_text(double value, Unit unit, double beside = 0);

/// Ends a sentence about a mistyped word: with ". Did you mean 'PREFIXword'?" if a candidate is
/// close to it, else with a full stop.
std::string suggestion(std::string_view typed, const std::vector<std::string_view>& candidates,
                       std::string_view prefix = "");

}  // namespace splinecast::wording
