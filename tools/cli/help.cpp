#include "help.hpp"

#include <utility>

#include <fmt/format.h>

#include "text.hpp"

namespace splinecast::cli {
namespace {

constexpr std::size_t kHelpWidth = 80;

/// `lead`, then `text` in lines that start at column `indent`.
std::string wrapped(std::string_view text, std::size_t indent = 0, std::string lead = "") {
  std::string lines, line = std::move(lead);
  if (!line.empty() && line.size() + 2 > indent) lines = std::exchange(line, "") + '\n';
  line.resize(indent, ' ');
  for (std::string_view word : split(text, " ")) {
    if (line.size() > indent && line.size() + 1 + word.size() > kHelpWidth) {
      lines += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    if (line.size() > indent) line += ' ';
    line += word;
  }
  return lines + line + '\n';
}

std::string group_text(const OptionGroup& group) {
  std::string text = fmt::format("\n{}:\n", group.title);
  for (const Option& option : group.options) {
    text += wrapped(option.help, 24, "  " + heading_of(option));
  }
  return text;
}

std::string example_text(const Example& example) {
  return fmt::format("  # {}\n  splinecast {}\n", example.purpose, example.arguments);
}

}  // namespace

std::string usage_of(const Command& command) {
  std::vector<std::string_view> words = command.operands;
  if (!command.usage.empty()) words.push_back(command.usage);
  return fmt::format("splinecast {} {} [options]", command.name, fmt::join(words, " "));
}

std::string heading_of(const Option& option) {
  return fmt::format("{}--{}{}{}", option.letter != 0 ? fmt::format("-{}, ", option.letter) : "",
                     option.name, option.value.empty() ? "" : " ", option.value);
}

std::string help_text() {
  std::string text =
      "Usage: splinecast COMMAND [arguments]\n"
      "       splinecast COMMAND --help\n"
      "       splinecast --version\n\n" +
      wrapped(kPurpose) + "\nCommands:\n";
  for (const Command& command : commands()) {
    text += wrapped(command.summary, 12, fmt::format("  {}", command.name));
  }
  text += "\nExamples:\n";
  for (const Command& command : commands()) text += example_text(command.examples.at(0));
  text += '\n' + wrapped(kConventions) + "\nExit status:\n";
  for (const Entry& status : kStatuses) {
    text += wrapped(status.meaning, 5, fmt::format("  {}", status.term));
  }
  return text;
}

std::string help_text(const Command& command) {
  std::string text =
      fmt::format("Usage: {}\n\n{}", usage_of(command), wrapped(command.description));
  for (const OptionGroup& group : command.groups) text += group_text(group);
  text += group_text(general_options()) + "\nExamples:\n";
  for (const Example& example : command.examples) text += example_text(example);
  return text;
}

}  // namespace splinecast::cli
