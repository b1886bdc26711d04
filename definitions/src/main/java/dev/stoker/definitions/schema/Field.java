package dev.stoker.definitions.schema;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a record component a field of the language. It is required unless it is nullable, a collection or has a
 * fallback.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Field {
    /** What the reference and editors say of it. */
    String value();

    /** Its name in YAML, where that cannot be the component's. */
    String name() default "";

    /** The text that stands in when it is not given. */
    String fallback() default "";

    /** What its text must be; for a list or a map, each value's. */
    Format format() default Format.TEXT;

    /** What a map's keys must be. */
    Format keys() default Format.TEXT;

    String[] oneOf() default {};

    /** The least number, or for a duration the least milliseconds. */
    long min() default 0;

    /** Whether a value that is not a mapping, given in place of the whole record, means this field. */
    boolean shorthand() default false;

    /** Whether expressions are refused in it and below it. */
    boolean literal() default false;

    /**
     * For a map component: the record whose fields are written beside this record's own. They are checked, but kept
     * as text until their expressions can be filled.
     */
    Class<?> inline() default void.class;
}
