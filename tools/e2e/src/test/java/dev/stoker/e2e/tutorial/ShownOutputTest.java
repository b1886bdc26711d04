package dev.stoker.e2e.tutorial;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShownOutputTest {
    /** A semicolon ends a line. */
    @ParameterizedTest(name = "{0} against {1}")
    @CsvSource(textBlock = """
            a;b;,                       a;b;,                       true
            a;b;,                       a;c;b;,                     false
            a;,                         a;b;,                       false
            ...;b;...;,                 a;a;b;,                     true
            ...;b;...;,                 a;ab;c;,                    false
            Database: ...;,             Database: /tmp/t.db;,       true
            took 0.2s  ok;,             took 14s ok;,               true
            is 12.5;,                   is 13.5;,                   false
            for 2026-03-02;,            for 2027-11-30;,            true
            at 2026-03-03T05:00:00Z;,   at 2027-07-01T04:00:00Z;,   true
            for 2026-01-02;,            for 2027-11-30;,            false
            """)
    void onlyWhatVariesOrIsLeftOutMayDiffer(String shown, String printed, boolean matches) {
        assertThat(new ShownOutput(shown.replace(';', '\n')).matches(printed.replace(';', '\n')))
                .isEqualTo(matches);
    }
}
