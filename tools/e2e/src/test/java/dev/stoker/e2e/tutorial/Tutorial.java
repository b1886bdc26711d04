package dev.stoker.e2e.tutorial;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Reads what a reader of the tutorial is told to do from its code blocks. */
final class Tutorial {
    private static final Pattern CODE_BLOCK = Pattern.compile("(?ms)^```(\\w*)\n(.*?)^```$");
    private static final Pattern PROMPT = Pattern.compile("(?m)^\\$ ");

    sealed interface Action {}

    /** A block whose first line is a comment with the name of a file. */
    record SaveFile(String name, String text) implements Action {}

    /** A line of a {@code console} block that starts with the prompt, and the lines below it. */
    record TypeCommand(String line, ShownOutput output) implements Action {}

    private Tutorial() {}

    /** Throws for a block of any other kind, so that nothing on the page goes untested. */
    static List<Action> actions(String page) {
        List<Action> actions = new ArrayList<>();
        for (MatchResult block : CODE_BLOCK.matcher(page).results().toList()) {
            String text = block.group(2);
            if (block.group(1).equals("console") && text.startsWith("$ ")) {
                PROMPT.splitAsStream(text).skip(1).map(Tutorial::command).forEach(actions::add);
            } else if (text.startsWith("# ")) {
                actions.add(new SaveFile(text.substring(2, text.indexOf('\n')), text));
            } else {
                throw new IllegalArgumentException("this block is neither commands nor a named file:\n" + text);
            }
        }
        return actions;
    }

    private static TypeCommand command(String lineAndOutput) {
        String[] parts = lineAndOutput.split("\n", 2);
        return new TypeCommand(parts[0], new ShownOutput(parts[1]));
    }
}
