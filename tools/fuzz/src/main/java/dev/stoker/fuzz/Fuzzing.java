package dev.stoker.fuzz;

import java.util.concurrent.ThreadLocalRandom;
import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropagationMode;
import net.jqwik.api.lifecycle.PropertyAttributes;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;

/**
 * Gives every build the same inputs. {@code -Dfuzz=N} makes N times as many from a random seed, and {@code -Dseed=S}
 * repeats the seed that a failure printed.
 */
public final class Fuzzing implements AroundPropertyHook {
    private static final int DEFAULT_TRIES = 1_000;
    private static final long FIXED_SEED = 1;

    @Override
    public PropertyExecutionResult aroundProperty(PropertyLifecycleContext context, PropertyExecutor property) {
        PropertyAttributes attributes = context.attributes();
        Integer factor = Integer.getInteger("fuzz");
        long seed = FIXED_SEED;
        if (factor != null) {
            attributes.setTries(attributes.tries().orElse(DEFAULT_TRIES) * factor);
            seed = ThreadLocalRandom.current().nextLong();
        }
        attributes.setSeed(String.valueOf(Long.getLong("seed", seed)));
        return property.execute();
    }

    @Override
    public PropagationMode propagateTo() {
        return PropagationMode.ALL_DESCENDANTS;
    }
}
