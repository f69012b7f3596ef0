/* The Python module. kernel.pyi describes its functions. */

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030b0000
#include <Python.h>
#include <stdlib.h>

#include "kernel.h"

#define CAPSULE "reflsn.linalg.modular.kernel.Factors"
#define DIGIT_BYTES (DIGIT_BITS / 8)

/* Run a statement that may run out of memory, while other threads run too. */
#define COMPUTE(f, statement)                          \
    do {                                               \
        PyThreadState *thread = PyEval_SaveThread();   \
        if (setjmp((f)->out_of_memory)) {              \
            PyEval_RestoreThread(thread);              \
            return PyErr_NoMemory();                   \
        }                                              \
        statement;                                     \
        PyEval_RestoreThread(thread);                  \
    } while (0)

static int as_factors(PyObject *capsule, void *address) {
    return (*(Factors **)address = PyCapsule_GetPointer(capsule, CAPSULE)) != NULL;
}

static void destroy(PyObject *capsule) { release(PyCapsule_GetPointer(capsule, CAPSULE)); }

static PyObject *refuse(const char *message) {
    PyErr_SetString(PyExc_ValueError, message);
    return NULL;
}

/* Each list holds the pairs (column, digit) of one row, for one place after another. */
static bool load(Factors *f, PyObject *lists) {
    if (setjmp(f->out_of_memory)) return PyErr_NoMemory();
    f->digits = zeros(f, (size_t)f->places * f->height, sizeof(Vector));
    for (Py_ssize_t i = 0; i < (Py_ssize_t)f->places * f->height; i++) {
        PyObject *row = PyList_GetItem(lists, i);
        Py_ssize_t length = row ? PyList_Size(row) : -1;
        for (long k = 0, last = -1; k < length; k++) {
            PyObject *pair = PyList_GetItem(row, k), *digit = PyTuple_GetItem(pair, 1);
            if (!digit) return false;
            long column = PyLong_AsLong(PyTuple_GetItem(pair, 0));
            int64_t value = PyLong_AsLongLong(digit);
            if (PyErr_Occurred()) return false;
            if (column <= last || column >= f->width || value <= -PRIME || value >= PRIME)
                return refuse("a column is out of order, or a digit is out of range");
            if (value) push(f, &f->digits[i], column, value);
            last = column;
        }
        if (length < 0) return false;
    }
    start_elimination(f);
    return true;
}

static PyObject *start(PyObject *self, PyObject *arguments) {
    PyObject *lists;
    int height, width, places;
    if (!PyArg_ParseTuple(arguments, "O!iii", &PyList_Type, &lists, &height, &width, &places))
        return NULL;
    if (height < 0 || width < 0 || places < 1) return refuse("a size is negative");
    Factors *f = calloc(1, sizeof(Factors));
    if (!f) return PyErr_NoMemory();
    f->height = height, f->width = width, f->places = places;
    PyObject *capsule = load(f, lists) ? PyCapsule_New(f, CAPSULE, destroy) : NULL;
    if (!capsule) release(f);
    return capsule;
}

static PyObject *go_on(PyObject *self, PyObject *arguments) {
    Factors *f;
    long long work;
    bool complete;
    if (!PyArg_ParseTuple(arguments, "O&L", as_factors, &f, &work)) return NULL;
    COMPUTE(f, complete = eliminate(f, work));
    return PyBool_FromLong(complete);
}

static PyObject *pivots(PyObject *self, PyObject *capsule) {
    Factors *f;
    if (!as_factors(capsule, &f)) return NULL;
    PyObject *list = PyList_New(f->rank);
    for (int32_t k = 0; list && k < f->rank; k++) {
        PyObject *pair = Py_BuildValue("ii", f->pivot_row[k], f->pivot_column[k]);
        if (!pair || PyList_SetItem(list, k, pair)) Py_CLEAR(list);
    }
    return list;
}

static PyObject *nonzeros(PyObject *self, PyObject *capsule) {
    Factors *f;
    if (!as_factors(capsule, &f)) return NULL;
    long long count = f->rank;
    for (int32_t k = 0; k < f->rank; k++)
        count += f->lower[f->pivot_row[k]].length + f->upper[f->pivot_column[k]].length;
    return PyLong_FromLongLong(count);
}

static PyObject *begin(PyObject *self, PyObject *arguments) {
    Factors *f;
    int transposed, places;
    if (!PyArg_ParseTuple(arguments, "O&pi", as_factors, &f, &transposed, &places)) return NULL;
    if (f->rank != f->height || f->rank != f->width || places < 1)
        return refuse("the matrix is not square and of full rank");
    free(f->rhs);
    f->rhs = NULL, f->rhs_places = places;
    COMPUTE(f, start_lifting(f, transposed));
    Py_RETURN_NONE;
}

static PyObject *set_rhs(PyObject *self, PyObject *arguments) {
    Factors *f;
    int i;
    const unsigned char *bytes;
    Py_ssize_t length;
    if (!PyArg_ParseTuple(arguments, "O&iy#", as_factors, &f, &i, &bytes, &length)) return NULL;
    int32_t count = length / DIGIT_BYTES;
    if (!f->rhs || i < 0 || i >= f->height || count < 1 || count > f->rhs_places)
        return refuse("the entry does not fit the right-hand side");
    int64_t *digits = f->rhs + (size_t)i * f->rhs_places;
    for (int32_t k = 0; k < count * DIGIT_BYTES; k++)
        digits[k / DIGIT_BYTES] |= (int64_t)bytes[k] << k % DIGIT_BYTES * 8;
    if (digits[count - 1] > DIGIT_MASK / 2) digits[count - 1] -= DIGIT_MASK + 1;
    change_base(digits, count, true);
    Py_RETURN_NONE;
}

static PyObject *lift_to(PyObject *self, PyObject *arguments) {
    Factors *f;
    int steps;
    if (!PyArg_ParseTuple(arguments, "O&i", as_factors, &f, &steps)) return NULL;
    if (!f->rhs || steps < f->steps) return refuse("no system is begun, or it has more digits");
    COMPUTE(f, lift(f, steps));
    Py_RETURN_NONE;
}

/* Digits are converted on the stack, so at most this many at once. The cost is quadratic anyway. */
#define MOST_DIGITS 128

static PyObject *digits_of(PyObject *self, PyObject *arguments) {
    Factors *f;
    int j, first, count;
    if (!PyArg_ParseTuple(arguments, "O&iii", as_factors, &f, &j, &first, &count)) return NULL;
    if (j < 0 || j > f->height || first < 0 || count < 0 || count > MOST_DIGITS ||
        first > f->steps - count)
        return refuse("these digits have not been found, or are too many");
    int64_t digits[MOST_DIGITS];
    char bytes[MOST_DIGITS * DIGIT_BYTES];
    for (int k = 0; k < count; k++)
        digits[k] = f->solution[(first + k) * ((size_t)f->height + 1) + j];
    change_base(digits, count, false);
    for (int k = 0; k < count; k++)
        for (int b = 0; b < DIGIT_BYTES; b++)
            bytes[k * DIGIT_BYTES + b] = (char)(digits[k] >> 8 * b);
    return PyBytes_FromStringAndSize(bytes, count * DIGIT_BYTES);
}

static PyMethodDef functions[] = {
    {"start", start, METH_VARARGS, NULL},
    {"eliminate", go_on, METH_VARARGS, NULL},
    {"pivots", pivots, METH_O, NULL},
    {"nonzeros", nonzeros, METH_O, NULL},
    {"begin", begin, METH_VARARGS, NULL},
    {"set_rhs", set_rhs, METH_VARARGS, NULL},
    {"lift", lift_to, METH_VARARGS, NULL},
    {"digits", digits_of, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "kernel", .m_methods = functions};

PyMODINIT_FUNC PyInit_kernel(void) {
    PyObject *made = PyModule_Create(&module);
    PyObject *prime = made ? PyLong_FromLongLong(PRIME) : NULL;
    if (!prime || PyModule_AddObjectRef(made, "PRIME", prime) ||
        PyModule_AddIntMacro(made, DIGIT_BITS) || PyModule_AddIntMacro(made, MOST_TERMS) ||
        PyModule_AddIntMacro(made, MOST_DIGITS))
        Py_CLEAR(made);
    Py_XDECREF(prime);
    return made;
}
