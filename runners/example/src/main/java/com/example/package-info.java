/** An example runner, which starts each Spark job as a detached process on the worker's machine. */
@NullMarked
package com.example;

import org.jspecify.annotations.NullMarked;
