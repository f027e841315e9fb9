//go:build hdf5 && cgo

package hdf5

/*
#cgo pkg-config: hdf5
#include <stdlib.h>
#include <string.h>
#include <hdf5.h>

// silence_errors stops the library from printing its errors. Each function calls it, because the setting belongs to a thread,
// and a goroutine may change threads between calls.
static void silence_errors(void) { H5Eset_auto2(H5E_DEFAULT, NULL, NULL); }

static hid_t open_file(const char *path) {
	silence_errors();
	hid_t access = H5Pcreate(H5P_FILE_ACCESS);
	H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
	H5Pset_file_locking(access, 0, 1);
#endif
	hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
	H5Pclose(access);
	return file;
}

static void close_file(hid_t file) { silence_errors(); H5Fclose(file); }

// An item is an attribute of a group, or a dataset in it.
typedef struct { hid_t id, type; int attribute; long long count; } item;

// array_length counts the numbers in one value of an array type, or gives 0 if it has several dimensions.
static hsize_t array_length(hid_t type) {
	hsize_t length = 0;
	if (H5Tget_array_ndims(type) == 1) H5Tget_array_dims2(type, &length);
	return length;
}

// open_item returns 1 if the item exists, 0 if not, and -1 if the file is damaged.
static int open_item(hid_t file, const char *group_name, const char *name, item *it) {
	silence_errors();
	htri_t exists = H5Lexists(file, group_name, H5P_DEFAULT);
	if (exists <= 0) return exists < 0 ? -1 : 0;
	hid_t group = H5Gopen2(file, group_name, H5P_DEFAULT);
	if (group < 0) return -1;
	it->id = -1;
	exists = H5Aexists(group, name);
	it->attribute = exists > 0;
	if (it->attribute) {
		it->id = H5Aopen(group, name, H5P_DEFAULT);
	} else if (exists == 0) {
		exists = H5Lexists(group, name, H5P_DEFAULT);
		if (exists > 0) it->id = H5Dopen2(group, name, H5P_DEFAULT);
	}
	H5Gclose(group);
	if (it->id < 0) return exists == 0 ? 0 : -1;
	hid_t space = it->attribute ? H5Aget_space(it->id) : H5Dget_space(it->id);
	it->count = H5Sget_simple_extent_npoints(space);
	H5Sclose(space);
	it->type = it->attribute ? H5Aget_type(it->id) : H5Dget_type(it->id);
	if (H5Tget_class(it->type) == H5T_ARRAY) it->count *= array_length(it->type);
	return 1;
}

static void close_item(item *it) {
	silence_errors();
	H5Tclose(it->type);
	if (it->attribute) H5Aclose(it->id); else H5Dclose(it->id);
}

// read_shape returns the number of a dataset's dimensions, and their lengths if there are at most three.
static int read_shape(item *it, hsize_t *lengths) {
	silence_errors();
	if (it->attribute) return -1;
	hid_t space = H5Dget_space(it->id);
	int dimensions = H5Sget_simple_extent_ndims(space);
	if (dimensions > 3 || H5Sget_simple_extent_dims(space, lengths, NULL) < 0) dimensions = -1;
	H5Sclose(space);
	return dimensions;
}

static int read_as(item *it, hid_t type, void *values) {
	return it->attribute ? H5Aread(it->id, type, values) : H5Dread(it->id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
}

static int read_floats(item *it, double *values) {
	silence_errors();
	if (H5Tget_class(it->type) != H5T_ARRAY) return read_as(it, H5T_NATIVE_DOUBLE, values);
	hsize_t length = array_length(it->type);
	hid_t type = H5Tarray_create2(H5T_NATIVE_DOUBLE, 1, &length);
	int status = read_as(it, type, values);
	H5Tclose(type);
	return status;
}

// read_row reads one row of a dataset that has two dimensions.
static int read_row(item *it, hsize_t row, hsize_t length, double *values) {
	silence_errors();
	if (it->attribute) return -1;
	hid_t from = H5Dget_space(it->id), to = H5Screate_simple(1, &length, NULL);
	hsize_t start[2] = {row, 0}, count[2] = {1, length};
	int status = -1;
	if (H5Sget_simple_extent_ndims(from) == 2 && H5Sselect_hyperslab(from, H5S_SELECT_SET, start, NULL, count, NULL) >= 0)
		status = H5Dread(it->id, H5T_NATIVE_DOUBLE, to, from, H5P_DEFAULT, values);
	H5Sclose(to);
	H5Sclose(from);
	return status;
}

// Unsigned words are read as such: a conversion would clip their highest bit.
static int read_integers(item *it, int64_t *values) {
	silence_errors();
	return read_as(it, H5Tget_sign(it->type) == H5T_SGN_NONE ? H5T_NATIVE_UINT64 : H5T_NATIVE_INT64, values);
}

// read_strings fills zeroed slots of the given width, cutting longer strings short.
static int read_strings(item *it, char *slots, size_t width) {
	silence_errors();
	if (H5Tget_class(it->type) != H5T_STRING) return -1;
	hid_t type = H5Tcopy(it->type);
	int status = -1;
	if (H5Tis_variable_str(type) > 0) {
		char **strings = calloc(it->count, sizeof *strings);
		if (strings) status = read_as(it, type, strings);
		for (long long i = 0; status >= 0 && i < it->count; i++) {
			if (strings[i]) strncpy(slots + i * width, strings[i], width - 1);
			H5free_memory(strings[i]);
		}
		free(strings);
	} else if (H5Tset_size(type, width) >= 0) {
		status = read_as(it, type, slots);
	}
	H5Tclose(type);
	return status;
}
*/
import "C"

import (
	"strings"
	"sync"
	"unsafe"
)

// Available reports whether this build reads HDF5.
const Available = true

// library guards every call, because HDF5 is often built without thread safety.
var library sync.Mutex

func open(path string) (id int64) {
	library.Lock()
	defer library.Unlock()
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	return int64(C.open_file(name))
}

// with calls use on an item, if it exists.
func (f *File) with(group, name string, use func(*C.item) error) error {
	library.Lock()
	defer library.Unlock()
	groupName, itemName := C.CString(group), C.CString(name)
	defer C.free(unsafe.Pointer(groupName))
	defer C.free(unsafe.Pointer(itemName))
	var it C.item
	status := C.open_item(C.hid_t(f.id), groupName, itemName, &it)
	if status <= 0 {
		return f.check(name, status)
	}
	defer C.close_item(&it)
	return use(&it)
}

// read calls fill on an item that has n values.
func (f *File) read(group, name string, n int, fill func(*C.item) C.int) error {
	found := 0
	err := f.with(group, name, func(it *C.item) error {
		found = int(it.count)
		if found != n {
			return nil
		}
		return f.check(name, fill(it))
	})
	if err == nil && found != n {
		return WrongCount(f.At, name, found, n)
	}
	return err
}

func (f *File) check(name string, status C.int) error {
	if status < 0 {
		return f.At.Errorf("the HDF5 library cannot read %s, so the file is damaged; copy or export it again", name)
	}
	return nil
}

// Has reports whether an item exists.
func (f *File) Has(group, name string) (found bool, err error) {
	err = f.with(group, name, func(*C.item) error {
		found = true
		return nil
	})
	return found, err
}

// Floats returns an item of n > 0 numbers.
func (f *File) Floats(group, name string, n int) (values []float64, err error) {
	err = f.read(group, name, n, func(it *C.item) C.int {
		values = make([]float64, n)
		return C.read_floats(it, (*C.double)(&values[0]))
	})
	return values, err
}

// Row fills dst, which is not empty, with one row of a dataset that has the given number of such rows.
func (f *File) Row(group, name string, row, rows int, dst []float64) error {
	return f.read(group, name, rows*len(dst), func(it *C.item) C.int {
		return C.read_row(it, C.hsize_t(row), C.hsize_t(len(dst)), (*C.double)(&dst[0]))
	})
}

// Integers returns an item of n > 0 words.
func (f *File) Integers(group, name string, n int) (values []int64, err error) {
	err = f.read(group, name, n, func(it *C.item) C.int {
		values = make([]int64, n)
		return C.read_integers(it, (*C.int64_t)(&values[0]))
	})
	return values, err
}

// Strings returns an item of n > 0 strings.
func (f *File) Strings(group, name string, n int) ([]string, error) {
	return f.strings(group, name, n, 64)
}

// Text returns an item of one string, cut short at some bytes.
func (f *File) Text(group, name string, most int) (string, error) {
	values, err := f.strings(group, name, 1, most)
	return strings.Join(values, ""), err
}

// Shape returns the lengths of a dataset of up to three dimensions, and nil if there is none.
func (f *File) Shape(group, name string) (shape []int, err error) {
	err = f.with(group, name, func(it *C.item) error {
		var lengths [3]C.hsize_t
		dimensions := C.read_shape(it, &lengths[0])
		for _, n := range lengths[:max(dimensions, 0)] {
			shape = append(shape, int(n))
		}
		return f.check(name, dimensions)
	})
	return shape, err
}

func (f *File) strings(group, name string, n, width int) (values []string, err error) {
	err = f.read(group, name, n, func(it *C.item) C.int {
		slots := make([]byte, n*width)
		status := C.read_strings(it, (*C.char)(unsafe.Pointer(&slots[0])), C.size_t(width))
		for i := range n {
			s, _, _ := strings.Cut(string(slots[i*width:(i+1)*width]), "\x00")
			values = append(values, strings.TrimSpace(s))
		}
		return status
	})
	return values, err
}

// Close releases the file.
func (f *File) Close() {
	library.Lock()
	defer library.Unlock()
	C.close_file(C.hid_t(f.id))
}
