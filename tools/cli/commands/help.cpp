#include "help.hpp"

#include "arguments.hpp"
#include "console.hpp"

namespace splinecast::cli {
namespace {

Status run_help(const Arguments& arguments, Console& console) {
  using Page = std::string (*)();
  const Page whole =
      arguments.choice<Page>("format", {help_text, man_page, markdown_reference, bash_completion})
          .value_or(Page{help_text});
  if (arguments.operands().empty()) {
    console.print(whole());
  } else if (whole == Page{help_text}) {
    console.print(help_text(find_command(arguments.operands()[0])));
  } else {
    arguments.refuse("format", "this form covers all commands, so name none.");
  }
  return Status::done;
}

}  // namespace

Command help_command() {
  return {.name = "help",
          .summary = "A command's options, the man page, or completion for bash",
          .operands = {"[COMMAND]"},
          .usage = "",
          .description = "Prints the options of one command, or the manual of all.",
          .groups = {{"Output",
                      {{"format", "text|man|markdown|bash",
                        "Plain text (the default), the man page, the reference in Markdown, or the "
                        "completion script for bash."}}}},
          .examples = {{"All options of fit", "help fit"}},
          .run = run_help};
}

}  // namespace splinecast::cli
