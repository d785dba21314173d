#include <splinecast/jobs/wording.hpp>

#include <algorithm>

#include <fmt/format.h>

#include <splinecast/text.hpp>

namespace splinecast::wording {
namespace {

/// Edits from one word to the other; swapping two neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        row[j] = i + j;
        continue;
      }
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
    older = old;
    old = row;
  }
  return row.back();
}

}  // namespace

std::string listed(const std::vector<std::string_view>& words, std::string_view conjunction) {
  if (words.size() < 2) return fmt::format("{}", fmt::join(words, ""));
  return fmt::format("{} {} {}", fmt::join(words.begin(), words.end() - 1, ", "), conjunction,
                     words.back());
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string length_text(double value, Unit unit, double beside) {
  int digits = 3;
  while (digits < 17 && value != beside &&
         fmt::format("{:.{}g}", value, digits) == fmt::format("{:.{}g}", beside, digits)) {
    ++digits;
  }
  if (digits == 3 && value >= 999.5 && value < 1e9) {
    return fmt::format("{:.0f} {}", value, symbol(unit));
  }
  return fmt::format("{:.{}g} {}", value, digits, symbol(unit));
}

std::string suggestion(std::string_view typed, const std::vector<std::string_view>& candidates,
                       std::string_view prefix) {
  const std::string word = lower_case(typed);
  std::string_view best;
  // In half edits, so that a word cut short or run on ranks between one edit and two.
  std::size_t least = 2 * std::max<std::size_t>(1, (word.size() + 1) / 3) + 2;
  for (std::string_view candidate : candidates) {
    std::size_t cost = 2 * edit_distance(word, candidate);
    if (std::min(word.size(), candidate.size()) >= 3 &&
        (candidate.find(word) != std::string_view::npos || word.starts_with(candidate))) {
      cost = std::min<std::size_t>(cost, 3);
    }
    if (cost < least && cost < 2 * std::max(word.size(), candidate.size())) {
      least = cost;
      best = candidate;
    }
  }
  return best.empty() ? "." : fmt::format(". Did you mean '{}{}'?", prefix, best);
}

}  // namespace splinecast::wording
