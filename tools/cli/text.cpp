#include "text.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/format.h>

#include <splinecast/option_name.hpp>

namespace splinecast::cli {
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

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (true) {
    const std::size_t end = text.find_first_of(separators);
    pieces.push_back(text.substr(0, end));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::string listed(const std::vector<std::string_view>& words, std::string_view conjunction) {
  if (words.size() < 2) return fmt::format("{}", fmt::join(words, ""));
  return fmt::format("{} {} {}", fmt::join(words.begin(), words.end() - 1, ", "), conjunction,
                     words.back());
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string by(const std::vector<std::size_t>& extents) {
  return fmt::format("{}", fmt::join(extents, " x "));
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

std::string with_flags(std::string_view message) {
  return respell_options(message, [](std::string_view name, std::string_view value) {
    std::string flag = fmt::format("--{}", name);
    std::ranges::replace(flag, '_', '-');
    return value.empty() ? flag : fmt::format("{} {}", flag, value);
  });
}

void use_flags(std::vector<std::string>& messages) {
  for (std::string& message : messages) message = with_flags(message);
}

std::string shell_quoted(std::string_view word) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("-_./:=,+@%").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return std::string(word);
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

std::string printable(std::string_view text) {
  std::string safe(text);
  const auto control = [](unsigned char c) { return c != '\n' && c != '\t' && std::iscntrl(c); };
  std::replace_if(safe.begin(), safe.end(), control, '?');
  return safe;
}

}  // namespace splinecast::cli
